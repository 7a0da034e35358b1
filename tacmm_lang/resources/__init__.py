"""What the operating system gives this process: memory and signals. Importing this loads no numerics."""
