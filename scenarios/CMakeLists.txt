find_library(csv_library csv REQUIRED)
gb_add_folder(scenarios USES gb_executor gb_netsim ${csv_library})

# The battle's FOM, as the items of an array.
set(fom battle/federate/TankBattle.xml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${fom})
file(READ ${fom} bytes HEX)
string(REGEX REPLACE ".." "0x\\0," bytes ${bytes})
file(CONFIGURE OUTPUT embedded/TankBattle.inc CONTENT "${bytes}\n")
target_include_directories(gb_scenarios PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)
