"""Text to Program: tokens, the parser and the syntax tree."""
