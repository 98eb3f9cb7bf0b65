"""The keyboard, the simulated typist and the command line."""

from decoder.libraries import load_cpp_runtime

# Before any module of this package can import PyQt5.
load_cpp_runtime()
