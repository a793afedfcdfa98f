find_package(PkgConfig REQUIRED)
pkg_check_modules(jansson REQUIRED IMPORTED_TARGET GLOBAL jansson)
pkg_check_modules(sqlite REQUIRED IMPORTED_TARGET GLOBAL sqlite3)
gb_add_folder(batch USES gb_base gb_table m PkgConfig::jansson PkgConfig::sqlite)
