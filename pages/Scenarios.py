from mcv.ui import scenarios, shell

shell.show("Scenarios", scenarios.render)
