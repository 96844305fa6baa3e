"""The truth for other programs: `check`, `conform` and the precision study."""
