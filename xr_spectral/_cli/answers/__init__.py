"""What the command says of each kind of result."""
