"""What all results share: poles as objects, their estimates, and tables of them."""
