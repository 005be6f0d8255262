"""What every stage uses: tiles, threads, checks, notes and the quadratic form."""
