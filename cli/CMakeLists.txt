gb_add_folder(cli USES gb_batch gb_doctor gb_plot gb_rti-core gb_scenarios PkgConfig::jansson)

add_executable(guardband_command main.c)
target_link_libraries(guardband_command PRIVATE gb_cli)
set_target_properties(guardband_command PROPERTIES OUTPUT_NAME guardband
                                                   RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
