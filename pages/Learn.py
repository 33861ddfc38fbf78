from mcv.ui import learn, shell

shell.show("Learn", learn.render, for_projector=True)
