"""What every layer uses: type aliases, errors, checks of arguments, and the machine's limits."""
