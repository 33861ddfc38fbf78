from mcv.ui import sensitivity, shell

shell.show("Sensitivity", sensitivity.render, for_projector=True)
