"""What the operating system gives this process: memory, signals and files. Importing this loads no numerics."""
