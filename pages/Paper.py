from mcv.ui import paper_page, shell

shell.show("Paper", paper_page.render, for_projector=True)
