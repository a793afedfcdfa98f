gb_add_folder(plot USES gb_base m)
gb_embed(plot page.css)
gb_embed(plot film.js)
