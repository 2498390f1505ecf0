<?xml version="1.0" encoding="UTF-8"?>
<!-- The types that the thumbnailer takes, less those that shared-mime-info has: OBJ, STL and glTF. -->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <!-- The byte that names the codec has no fixed offset, so the five are told apart by name. -->
  <mime-type type="model/x-aqp-container">
    <comment>Compressed 3D scan</comment>
    <magic><match type="big32" offset="0" value="0x89415150"/></magic>
  </mime-type>
  <mime-type type="model/x-aqp">
    <comment>Adaptive Quad Patches model</comment>
    <sub-class-of type="model/x-aqp-container"/>
    <glob pattern="*.aqp"/>
  </mime-type>
  <mime-type type="model/x-bmt">
    <comment>Batched multi-triangulation</comment>
    <sub-class-of type="model/x-aqp-container"/>
    <glob pattern="*.bmt"/>
  </mime-type>
  <mime-type type="model/x-p3dw">
    <comment>Progressive mesh</comment>
    <sub-class-of type="model/x-aqp-container"/>
    <glob pattern="*.p3dw"/>
  </mime-type>
  <mime-type type="model/x-catp">
    <comment>Compact Adaptive TetraPuzzles model</comment>
    <sub-class-of type="model/x-aqp-container"/>
    <glob pattern="*.catp"/>
  </mime-type>
  <mime-type type="model/x-apo">
    <comment>Octree-textured model</comment>
    <sub-class-of type="model/x-aqp-container"/>
    <glob pattern="*.apo"/>
  </mime-type>
  <!-- Not by *.nxs, which is also neutron scattering's NeXus. -->
  <mime-type type="model/x-nexus">
    <comment>Nexus model</comment>
    <magic><match type="little32" offset="0" value="0x4e787320"/></magic>
    <glob pattern="*.nxz"/>
  </mime-type>
  <mime-type type="model/x-ply">
    <comment>PLY model</comment>
    <magic>
      <match type="string" offset="0" value="ply\n"/>
      <match type="string" offset="0" value="ply\r"/>
    </magic>
    <glob pattern="*.ply"/>
  </mime-type>
  <mime-type type="model/x-off">
    <comment>OFF model</comment>
    <glob pattern="*.off"/>
  </mime-type>
  <!-- Not by *.las, which is also well logs. -->
  <mime-type type="application/vnd.las">
    <comment>LAS point cloud</comment>
    <magic><match type="string" offset="0" value="LASF"/></magic>
  </mime-type>
</mime-info>
