# A synthetic joinery whose machines have no positions yet. Flows are in trolleys a week.
name: joinery
loops: 2
machines:
  - {name: Panel saw}
  - {name: Crosscut}
  - {name: Planer}
  - {name: Moulder}
  - {name: CNC router}
  - {name: Edge bander}
  - {name: Tenoner}
  - {name: Sander}
  - {name: Spray booth}
flows:
  - {from: Panel saw, to: CNC router, flow: 60}
  - {from: CNC router, to: Edge bander, flow: 60}
  - {from: Panel saw, to: Edge bander, flow: 25}
  - {from: Edge bander, to: CNC router, flow: 25}
  - {from: CNC router, to: Sander, flow: 40}
  - {from: Sander, to: Spray booth, flow: 55}
  - {from: Crosscut, to: Planer, flow: 75}
  - {from: Planer, to: Tenoner, flow: 30}
  - {from: Tenoner, to: Sander, flow: 30}
  - {from: Planer, to: Moulder, flow: 45}
  - {from: Moulder, to: Spray booth, flow: 45}
  - {from: Crosscut, to: Moulder, flow: 15}
  - {from: Moulder, to: Tenoner, flow: 15}
  - {from: Tenoner, to: CNC router, flow: 15}
