"""What users put in: collections, models, traits and saved questions."""
