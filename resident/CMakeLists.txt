gb_add_folder(resident USES gb_base)
