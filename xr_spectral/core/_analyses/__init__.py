"""What each method needs of the series, and what it concludes."""
