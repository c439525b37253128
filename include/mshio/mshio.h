// MshIO's name for meshport's header. The folder is installed as both mshio and MshIO.

#include <meshport_mshio/mshio.hpp>
