<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="mathml_functions" name="Functions of MathML">
    <listOfParameters>
      <parameter id="x" value="1" constant="false"/>
      <parameter id="A" value="0.4" constant="true"/>
      <parameter id="w" value="2" constant="true"/>
      <parameter id="B" value="0.8" constant="true"/>
      <parameter id="w2" value="3" constant="true"/>
      <parameter id="g" value="0.1" constant="true"/>
      <parameter id="k" value="0.5" constant="true"/>
      <parameter id="floor_" value="0.2" constant="true"/>
      <parameter id="q" value="0.05" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><apply><minus/><apply><plus/><apply><times/><ci>A</ci><apply><sin/><apply><times/><ci>w</ci><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol></apply></apply></apply><apply><times/><ci>B</ci><apply><exp/><apply><divide/><apply><minus/><ci>x</ci></apply><ci>w2</ci></apply></apply></apply><apply><times/><ci>g</ci><apply><ln/><apply><plus/><cn type="integer">1</cn><apply><divide/><apply><abs/><ci>x</ci></apply><ci>w2</ci></apply></apply></apply></apply></apply><apply><times/><ci>k</ci><apply><max/><ci>x</ci><ci>floor_</ci></apply></apply></apply><apply><times/><ci>q</ci><apply><root/><degree><cn type="integer">3</cn></degree><apply><abs/><ci>x</ci></apply></apply></apply><apply><times/><ci>g</ci><apply><tanh/><apply><divide/><ci>x</ci><ci>w2</ci></apply></apply><apply><log/><logbase><cn type="integer">10</cn></logbase><apply><plus/><cn type="integer">2</cn><apply><times/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><ci>w</ci></apply></apply></apply></apply><apply><times/><ci>g</ci><apply><arccot/><apply><plus/><cn type="integer">1</cn><apply><power/><apply><divide/><ci>x</ci><ci>w2</ci></apply><cn type="integer">2</cn></apply></apply></apply></apply></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
