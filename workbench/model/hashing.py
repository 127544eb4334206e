"""Content hashes."""

import hashlib


def digest(*pieces: str | bytes) -> str:
    """The 128-bit content hash used for every key in the store."""
    hashed = hashlib.blake2b(digest_size=16)
    for piece in pieces:
        data = piece.encode() if isinstance(piece, str) else piece
        hashed.update(b"%d:%b" % (len(data), data))
    return hashed.hexdigest()
