from mcv.ui import edit, shell

shell.show("Edit", edit.render)
