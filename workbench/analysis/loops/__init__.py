"""The loops of a circulation, and its canonical division among them."""
