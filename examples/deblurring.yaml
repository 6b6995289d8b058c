# After Deng, Liu and Yang (2021). deblurring.png is the final state of this problem, with 256 shades of grey:
#   chronopde invert deblurring.yaml --data deblurring.png --out sharp.png
title: Sharpening a blurred picture
equation: dt(u) = lap(u)
domain: {rectangle: [[0, 159], [0, 119]], cells: [159, 119]}
define:
  sun: (x - 122)^2 + (y - 92)^2 < 200
  hill: y < 30 + 8*sin(x/22)
  wall: abs(x - 50) < 26.5 and y > 20 and y < 66
  roof: y >= 66 and y < 96 - 0.9*abs(x - 50)
  panes: abs(abs(x - 50) - 13) < 6.5 and abs(y - 51) < 7.5 and abs(abs(x - 50) - 13) > 0.5 and abs(y - 51) > 0.5
  fence: x > 88 and y > 12 and y < 40 and sin(0.8*x) > 0.2
initial:
  u: if(panes or roof, 0.2, if(wall or fence or sun, 0.8, if(hill, 0.4, 0.6)))
space: {method: fd}
time: {end: 1, steps: 4}
outputs: {brightness: mean(u)}
# The norm of what rounding to 256 shades changed.
inverse: {noise: 0.095, guess: data}
