# gb_add_folder(NAME [USES target...]) builds every C file under the current folder as gb_NAME.
#
# Headers are included as "NAME/file.h". The source root is on no include path: each folder is
# reached through a link of its own, so including from a folder that is not in USES fails to build.
function(gb_add_folder name)
    cmake_parse_arguments(PARSE_ARGV 1 folder "" "" USES)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
    list(FILTER sources EXCLUDE REGEX "/main\\.c$")
    set(links "${PROJECT_BINARY_DIR}/folders/${name}")
    file(MAKE_DIRECTORY "${links}")
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${links}/${name}" SYMBOLIC)

    add_library(gb_${name} STATIC ${sources})
    target_include_directories(gb_${name} PUBLIC "${links}" "${PROJECT_SOURCE_DIR}/include")
    target_link_libraries(gb_${name} PUBLIC ${folder_USES})
endfunction()

# gb_embed(NAME FILE) lets the folder include "FILE.inc", without FILE's own folders: its bytes, as
# the items of an array.
function(gb_embed name path)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    file(READ ${path} bytes HEX)
    string(REGEX REPLACE ".." "0x\\0," bytes ${bytes})
    cmake_path(GET path FILENAME file)
    file(CONFIGURE OUTPUT embedded/${file}.inc CONTENT "${bytes}\n")
    target_include_directories(gb_${name} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded)
endfunction()
