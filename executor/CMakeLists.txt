gb_add_folder(executor USES gb_rti-core ${CMAKE_DL_LIBS})
