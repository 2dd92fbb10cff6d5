from harweb.web.slots import register_panel, register_tab

register_tab("Agreement", "agreement", order=55, in_menu=True)
register_panel("board.actions", "agreement/board_link.html")
