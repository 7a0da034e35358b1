"""Every ring over some layers, and the executors that share out such work. Importing it loads no numerics."""
