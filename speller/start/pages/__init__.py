"""The window's pages. Each shows what it is given and calls back; none knows what comes next."""
