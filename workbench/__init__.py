"""Loop analysis of matrix population models, within and across species.

`Workbench` is a store of models, with methods to fill and query it. The functions take a `Model`
and need no store. Each name is imported when it is first used, so that commands start quickly.
"""

import lazy_loader

# The public names are declared in __init__.pyi.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
