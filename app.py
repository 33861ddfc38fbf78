from mcv.ui import plan_page, shell

shell.show("Plan", plan_page.render)
