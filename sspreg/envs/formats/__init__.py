"""Reading and writing the files in which problems come, and the numbers and words in them."""
