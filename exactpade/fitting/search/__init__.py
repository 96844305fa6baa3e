"""The search for a least-squares fit, in doubles. Nothing here is proved."""
