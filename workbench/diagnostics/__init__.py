"""Messages to the user: their type, and the catalogue of their wording."""

from workbench.diagnostics.messages import Message, codes_in, essential, labelled, message

__all__ = ["Message", "codes_in", "essential", "labelled", "message"]
