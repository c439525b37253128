# Gives mshio::mshio, for a project that looks for MshIO.

include("${CMAKE_CURRENT_LIST_DIR}/../meshport/meshportConfig.cmake")
