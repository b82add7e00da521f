"""Error rates, speeds, and the tables and plots made from them."""
