"""The layout of the COMPADRE and COMADRE databases, in whichever file it comes."""
