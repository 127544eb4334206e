"""Loop analysis of matrix population models, within and across species."""
