find_library(csv_library csv REQUIRED)
gb_add_folder(scenarios USES gb_executor gb_netsim ${csv_library})
gb_embed(scenarios battle/federate/TankBattle.xml)
