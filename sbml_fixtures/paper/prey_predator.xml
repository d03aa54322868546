<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="prey_predator" name="Prey and predator">
    <listOfParameters>
      <parameter id="n" value="4" constant="false"/>
      <parameter id="k1" value="8" constant="true"/>
      <parameter id="r" value="1.2" constant="true"/>
      <parameter id="k2" value="0.9" constant="true"/>
      <parameter id="p" value="1.5" constant="false"/>
      <parameter id="e" value="1.5" constant="true"/>
      <parameter id="h" value="0.6" constant="true"/>
      <parameter id="s" value="0.25" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="n">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><apply><times/><apply><minus/><cn type="integer">1</cn><apply><divide/><ci>n</ci><ci>k1</ci></apply></apply><ci>r</ci></apply><apply><divide/><apply><times/><ci>k2</ci><ci>p</ci></apply><apply><plus/><ci>n</ci><ci>e</ci></apply></apply></apply><ci>n</ci></apply></math>
      </rateRule>
      <rateRule variable="p">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><apply><minus/><cn type="integer">1</cn><apply><divide/><apply><times/><ci>h</ci><ci>p</ci></apply><ci>n</ci></apply></apply><ci>p</ci><ci>s</ci></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
