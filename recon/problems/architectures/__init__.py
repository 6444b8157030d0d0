"""One module for each value of `constellation.architecture`; its class is `ARCHITECTURE`."""

import pkgutil

NAMES = [module.name for module in pkgutil.iter_modules(__path__)]
