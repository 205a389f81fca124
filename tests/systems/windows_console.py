"""Runs a command in a Windows console of its own, and prints its status and the screen as JSON.

The arguments are a pattern and the command. Ctrl-C is pressed once a file that matches has bytes.
"""

import ctypes
import glob
import json
import msvcrt
import os
import subprocess
import sys
import time
from ctypes import wintypes

kernel = ctypes.WinDLL("kernel32")
pattern, *command = sys.argv[1:]

# A test runner may have started this with Ctrl-C ignored, which the command would inherit.
kernel.SetConsoleCtrlHandler(None, False)
console = os.open("CONOUT$", os.O_RDWR)
handle = wintypes.HANDLE(msvcrt.get_osfhandle(console))
before, after, n_read = wintypes.DWORD(), wintypes.DWORD(), wintypes.DWORD()
kernel.GetConsoleMode(handle, ctypes.byref(before))
process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=console, stderr=console)
kernel.SetConsoleCtrlHandler(None, True)
while pattern and process.poll() is None:
    if any(map(os.path.getsize, glob.glob(pattern))):
        kernel.GenerateConsoleCtrlEvent(0, 0)
        break
    time.sleep(0.005)
try:
    status = process.wait(60)
finally:
    process.kill()
kernel.GetConsoleMode(handle, ctypes.byref(after))
screen = ctypes.create_unicode_buffer(20_000)
kernel.ReadConsoleOutputCharacterW(handle, screen, 19_999, 0, ctypes.byref(n_read))
print(json.dumps({"status": status, "screen": screen.value, "modes": [before.value, after.value]}))
