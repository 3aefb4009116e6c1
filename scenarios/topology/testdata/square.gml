# Four made-up places in a ring.
graph [
  node [ id 0 label "Aa" Longitude 0.0 Latitude 0.0 ]
  node [ id 1 label "B&#233;" Longitude 0.0 Latitude 30.5 ]
  node [ id 2 label "Cc" Longitude 2.0 Latitude 0.0 ]
  node [ id 3 label "R&amp;D" Longitude 1.0 Latitude 0.0 ]
  edge [ source 0 target 1 LinkLabel "1 Gbps" ]
  edge [ source 1 target 2 capacity "1Gbps" ]
  edge [ source 2 target 3 LinkSpeedRaw 1.0E9 ]
  edge [ source 3 target 0 LinkSpeed "2.5" LinkSpeedUnits "G" ]
]
