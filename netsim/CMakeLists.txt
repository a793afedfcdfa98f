find_package(PkgConfig REQUIRED)
pkg_check_modules(lab_libraries REQUIRED IMPORTED_TARGET GLOBAL libnl-route-3.0 libnftables)
pkg_check_modules(pcap REQUIRED IMPORTED_TARGET GLOBAL libpcap)
gb_add_folder(netsim USES gb_rti-core PkgConfig::lab_libraries PkgConfig::pcap)
