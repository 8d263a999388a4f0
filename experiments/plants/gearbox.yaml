# A synthetic gearbox shop. Positions are in metres, and flows in pallets a week.
name: gearbox
loops: 3
machines:
  - {name: Saw, x: 4, y: 4}
  - {name: Lathe 1, x: 12, y: 3}
  - {name: Lathe 2, x: 11, y: 12}
  - {name: Spline mill, x: 3, y: 13}
  - {name: Hobber, x: 24, y: 4}
  - {name: Deburr, x: 32, y: 3}
  - {name: Furnace, x: 23, y: 13}
  - {name: Gear grinder, x: 33, y: 12}
  - {name: Boring mill, x: 5, y: 24}
  - {name: Drill, x: 14, y: 25}
  - {name: Washer, x: 24, y: 23}
  - {name: Assembly, x: 33, y: 25}
flows:
  - {from: Saw, to: Lathe 1, flow: 125}
  - {from: Lathe 1, to: Lathe 2, flow: 65}
  - {from: Lathe 2, to: Spline mill, flow: 75}
  - {from: Spline mill, to: Furnace, flow: 40}
  - {from: Furnace, to: Gear grinder, flow: 145}
  - {from: Gear grinder, to: Washer, flow: 100}
  - {from: Washer, to: Assembly, flow: 145}
  - {from: Saw, to: Lathe 2, flow: 35}
  - {from: Spline mill, to: Drill, flow: 35}
  - {from: Drill, to: Washer, flow: 75}
  - {from: Lathe 1, to: Hobber, flow: 60}
  - {from: Hobber, to: Deburr, flow: 105}
  - {from: Deburr, to: Furnace, flow: 105}
  - {from: Lathe 2, to: Hobber, flow: 45}
  - {from: Gear grinder, to: Assembly, flow: 45}
  - {from: Boring mill, to: Drill, flow: 70}
  - {from: Drill, to: Deburr, flow: 30}
  - {from: Deburr, to: Washer, flow: 30}
  - {from: Lathe 2, to: Washer, flow: 25}
