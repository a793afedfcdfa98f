find_library(csv_library csv REQUIRED)
gb_add_folder(table USES gb_base m ${csv_library})
