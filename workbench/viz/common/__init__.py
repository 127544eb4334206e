"""What the figures and the report share: graph layout, colours and labels."""
