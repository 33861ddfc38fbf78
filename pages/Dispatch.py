from mcv.ui import dispatch, shell

shell.show("Dispatch", dispatch.render)
