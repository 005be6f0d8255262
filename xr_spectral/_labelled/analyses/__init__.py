"""Each family of methods: labels in, labels out."""
