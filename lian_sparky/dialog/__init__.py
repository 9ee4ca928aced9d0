"""The window, in plain Tk: the hosts' own dialog classes differ from each other."""
