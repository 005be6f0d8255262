"""What figures are made of: axes, lines, colours and words."""
