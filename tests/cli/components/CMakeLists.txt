# Shared objects for scenario files to load. The second is of a version that is yet to come.
add_library(bank MODULE bank.c)
target_compile_definitions(bank PRIVATE VERSIONS_AHEAD=0)
add_library(future_bank MODULE bank.c)
target_compile_definitions(future_bank PRIVATE VERSIONS_AHEAD=1)
foreach(library bank future_bank)
    target_include_directories(${library} PRIVATE "${PROJECT_SOURCE_DIR}/include")
    add_dependencies(cli_scenario_file_test ${library})
endforeach()
target_compile_definitions(cli_scenario_file_test
                           PRIVATE GB_COMPONENTS_DIR="${CMAKE_CURRENT_BINARY_DIR}")
