"""The files that vibmap writes, read by other programs."""

import re

import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOImage import vtkPNGReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import vibmap
from support import PLATE, block, frd_blocks, job_for, modal_step, solve


def measured(path):
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(path))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    return sizes.GetOutput()


def test_every_format_holds_the_same_fields(tmp_path):
    keys = {
        "outputs": ["csv", "vtu", "npy", "frd", "png"],
        "life": {"stress": "max_normal"},
        "material.sn": {"k": 7.2, "C": 7.61e23},
    }
    result = vibmap.run(PLATE, "out", set=keys)
    table = np.genfromtxt("out/map.csv", delimiter=",", names=True)
    mesh = meshio.read("out/map.vtu")
    grid = measured("out/map.vtu").GetPointData()
    assert list(table["id"]) == list(result.ids) == list(mesh.point_data["id"].ravel())
    for name, values in result.fields.items():
        copies = [
            mesh.point_data[name],
            vtk_to_numpy(grid.GetArray(name)),
            np.load(f"out/fields/{name}.npy"),
        ]
        for copy in copies + ([table[name]] if values.ndim == 1 else []):
            np.testing.assert_allclose(copy.reshape(values.shape), values, rtol=1e-6)
    short = re.search(r"1UFIELD (\S+) matsubara", (tmp_path / "out/map.frd").read_text())[1]
    rows = frd_blocks(tmp_path / "out/map.frd", short)[0][1]
    np.testing.assert_allclose([rows[i][0] for i in result.ids], result["matsubara"], rtol=1e-5)
    picture = vtkPNGReader()
    picture.SetFileName("out/map.png")
    picture.Update()
    assert (
        len(np.unique(vtk_to_numpy(picture.GetOutput().GetPointData().GetScalars()), axis=0)) > 100
    )


@pytest.mark.parametrize(
    ("element", "volume"),
    [("C3D10", 1 / 6), ("C3D6", 1 / 2), ("C3D15", 1 / 2), ("C3D8", 1), ("C3D20", 1)],
)
def test_cells_have_their_volume_and_straight_edges(tmp_path, element, volume):
    path = solve(tmp_path, block(element, (2, 3, 4), (1, 1))[0] + modal_step(modes=1))
    vibmap.run(job_for(path, at="elements"), "out")
    grid = measured("out/map.vtu")
    assert vtk_to_numpy(grid.GetCellData().GetArray("Volume")) == pytest.approx([24 * volume])
    assert grid.GetCellData().GetArray("matsubara").GetNumberOfTuples() == 1
    cell = grid.GetCell(0)
    for i in range(cell.GetNumberOfEdges()):
        first, second, *middle = vtk_to_numpy(cell.GetEdge(i).GetPoints().GetData())
        assert all(np.allclose(point, (first + second) / 2) for point in middle)
