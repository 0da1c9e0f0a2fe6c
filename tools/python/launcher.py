"""The command `bifsweep` of the wheel. It does not import the package, which takes a second."""

import importlib.util
import os
import signal
import sys

package = importlib.util.find_spec("bifsweep")
if package is None or package.origin is None:
    sys.exit("bifsweep: its Python package is gone; install it again")
signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would too.
os.execv(os.path.join(os.path.dirname(package.origin), "bin/bifsweep"), ["bifsweep", *sys.argv[1:]])
