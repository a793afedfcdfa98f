gb_add_folder(scenarios USES gb_executor gb_netsim gb_table)
gb_embed(scenarios battle/federate/TankBattle.xml)
