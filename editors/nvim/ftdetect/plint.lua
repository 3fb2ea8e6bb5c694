-- Plugin managers that load a plugin by file type still run this file at start-up.
require("plint.filetypes").register()
